"""The exit statuses besides 0, which means solved."""

BAD_INPUT = 2
INFEASIBLE = 3
NOT_CONVERGED = 4
