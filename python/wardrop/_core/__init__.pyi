from . import assignment as assignment
from . import commute as commute
from . import io as io
from . import network as network
from . import numerics as numerics
from . import park_and_ride as park_and_ride
from . import permits as permits
from . import reservation as reservation
