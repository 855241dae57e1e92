import numpy as np
import pytest
from scipy.spatial import KDTree

import wardrop as wd
from wardrop import reservation
from wardrop.reservation import Lots


@pytest.mark.parametrize("method", ["kernel", "voronoi"])
@pytest.mark.parametrize("wrap", [None, (400, 400)])
def test_density_of_a_grid(method, wrap):
    lots = Lots(*(20.0 * np.indices((20, 20)).reshape(2, -1)), density=method, wrap=wrap)
    density = lots.local_density if wrap or method == "voronoi" else lots.local_density.reshape(20, 20)[9, 9]
    assert density == pytest.approx(1 / 400, rel=1e-3)


def test_voronoi_cells_against_counting():
    points = np.random.default_rng(0).uniform(0, 100, (12, 2)).round(2)
    _, nearest = KDTree(points, boxsize=100).query((np.indices((400, 400)).reshape(2, -1).T + 0.5) / 4)
    lots = Lots(*points.T, density="voronoi", wrap=(100, 100))
    assert 1 / lots.local_density == pytest.approx(np.bincount(nearest) / 16, rel=0.005)


def test_outer_voronoi_cells_end_half_a_spacing_beyond_the_lots():
    points = np.random.default_rng(1).uniform(0, 100, (60, 2)).round(2)
    margin = np.median(KDTree(points).query(points, [2])[0]) / 2
    corner, sides = points.min(axis=0) - margin, np.ptp(points, axis=0) + 2 * margin
    _, nearest = KDTree(points).query(corner + sides * (np.indices((400, 400)).reshape(2, -1).T + 0.5) / 400)
    area = 1 / Lots(*points.T, density="voronoi").local_density
    assert area.sum() == pytest.approx(sides.prod(), rel=1e-12)
    assert area == pytest.approx(np.bincount(nearest) * sides.prod() / 400**2, rel=0.02)


@pytest.mark.parametrize("method", ["kernel", "voronoi"])
@pytest.mark.parametrize("x", [[0], [3, 3, 3], [0, 6, 12, 12, 18], [0, 1e-9, 1e9]])
def test_degenerate_layouts_have_a_density(method, x):
    density = Lots(x, 500, density=method).local_density
    assert np.all((density > 0) & np.isfinite(density))


def test_degrees_become_metres():
    # At 45 degrees, a degree is 111,132 m of latitude and 78,847 m of longitude.
    lots = Lots.from_degrees([45, 45.01, 45], [179.995, 179.995, -179.995])
    assert lots.position[1:] - lots.position[0] == pytest.approx(np.diag([1111.32, 788.47])[:, ::-1], abs=0.1)
    with pytest.raises(wd.InputError, match="lot c: latitude 0, longitude 0 is"):
        Lots.from_degrees([45, 45, 0], [7, 7.1, 0], lot_id=list("abc"))
    with pytest.raises(wd.InputError, match="latitude is -122"):
        Lots.from_degrees([-122], [37])
    with pytest.warns(wd.DataWarning, match="degrees"):
        Lots([7, 7.1], [45, 45])


def test_demand_is_recovered_from_observations():
    random = np.random.default_rng(0)
    lots = Lots([0, 100, 200], 0, lot_id=list("abc"))
    potential, sensitivity = random.uniform(0.8, 1, (2, 3)), random.uniform(0.03, 0.06, (2, 3))
    period, lot, price = random.integers(2, size=200), random.integers(3, size=200), random.uniform(1, 5, 200)
    occupancy = potential[period, lot] - sensitivity[period, lot] * (price + 3.12)
    demand = reservation.fit_demand(lots, lots.lot_id[lot], price, occupancy, period=9 + 2 * period)
    assert demand.potential == pytest.approx(potential)
    assert demand.sensitivity == pytest.approx(sensitivity)
    assert demand.interpolated([9, 10]).potential == pytest.approx(
        np.array([potential[0], potential.mean(axis=0)])
    )
    with pytest.raises(wd.InputError, match="period 12 lies outside"):
        demand.interpolated([12])


def test_lots_with_too_few_observations():
    lots = Lots([0, 100, 200], 0)
    with pytest.warns(wd.DataWarning) as caught:
        demand = reservation.fit_demand(lots, [1, 1, 3], [1, 3, 2.58], [0.9, 0.7, 0.8])
    assert [str(warning.message)[:11] for warning in caught] == ["lots 3 show", "lots 2 lack"]
    assumed = 0.3 * 0.8 / (2.58 + 3.12)
    assert demand.sensitivity == pytest.approx([0.1, (0.1 + assumed) / 2, assumed])
    with pytest.raises(wd.InputError, match="lot 4 is not among the lots"):
        reservation.fit_demand(lots, [4], 1, 0.5)
