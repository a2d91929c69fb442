"""The commands, as the schema names them when it says who uses a column or a key.

`solve` stands for every command that solves the LP: sweep, export, alternatives and benefits too.
A command uses an input when its own figures depend on it. `simulate`, for example, starts from the
LP's plan, but does not use the lines' losses that shaped that plan.
"""

Commands = frozenset[str]

NO_COMMAND: Commands = frozenset()
SOLVE = frozenset({"solve"})
PLAN = frozenset({"plan"})  # for what it uses beyond `solve` and `adequacy`
PLAN_OWN = frozenset({"plan --programme"})
SWEEP = frozenset({"sweep"})
HEDGE = frozenset({"hedge"})  # for what it uses beyond `solve`
SIMULATE = frozenset({"simulate"})
SIMULATE_OWN = frozenset({"simulate --programme"})
OPERATE = frozenset({"operate"})
OPERATE_OWN = frozenset({"operate --programme"})
ADEQUACY = frozenset({"adequacy"})
ADEQUACY_OWN = frozenset({"adequacy --programme"})
DISPATCH = frozenset({"dispatch"})
DISPATCH_OWN = frozenset({"dispatch --programme"})
EXPAND = frozenset({"expand"})
RELIABILITY = frozenset({"reliability"})
SCREENING = frozenset({"screening"})
STAGES = frozenset({"hydro stages"})
SIZE = frozenset({"hydro size"})
SIZE_IN_PLAN = frozenset({"hydro size with no tariffs"})
MONTHLY = frozenset({"hydro simulate"})
DAILY = frozenset({"hydro simulate --daily"})
DESIGN_HEAD = frozenset({"hydro design-head"})

YEARLY_COSTS = SIMULATE | EXPAND
YEARLY = YEARLY_COSTS | RELIABILITY  # those that operate each year with its outages
OUTAGES = YEARLY | ADEQUACY
OWN_PROGRAMME = PLAN_OWN | SIMULATE_OWN | OPERATE_OWN | ADEQUACY_OWN | DISPATCH_OWN
NETWORK = (
    SOLVE | OPERATE | DISPATCH
)  # those that keep the nodes apart, with lines, markets and deficit
LINES = NETWORK | ADEQUACY
OPERATION = LINES | YEARLY
AT_THE_PEAK = OPERATION - DISPATCH  # those that count firm MW
DATED = PLAN | OPERATE | DISPATCH | OUTAGES  # those that give each work its year
RULES = SOLVE | YEARLY  # those that keep the planner's limits and duties
INVESTMENT = SOLVE | YEARLY_COSTS  # those that count what building and upkeep cost
COSTS = INVESTMENT | OPERATE | DISPATCH
SYSTEM = OPERATION | SCREENING
HYDRO_CURVES = SYSTEM | STAGES | SIZE  # those that need each hydro plant's energy by size
RIVERS = HYDRO_CURVES | MONTHLY | DAILY | DESIGN_HEAD
EVERY_COMMAND = RIVERS | SIZE_IN_PLAN | SWEEP | HEDGE | PLAN | OWN_PROGRAMME
# These are no older than any column that only they use.
SINCE_ADDED_NAMES = (
    PLAN | PLAN_OWN | OPERATE | OPERATE_OWN | ADEQUACY | ADEQUACY_OWN | DISPATCH | DISPATCH_OWN
)
