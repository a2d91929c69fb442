"""The works that can wait, and the futures in which each is built."""

import pandas as pd

from reports.glossary import Tables
from reports.plan.dams import without_token_dams
from reports.plan.sums import SHOWN_MW


def later_mw(tables: Tables, by: str) -> pd.DataFrame:
    """The MW added after the first works: a row for each value of that column, and a column a future."""
    plan = tables["plan"]
    is_first = plan.is_first_work.astype(bool)
    # A dam that the first works begin is named there, however little of it they build.
    is_begun = plan.asset.isin(plan.asset[is_first & (plan.added_mw >= SHOWN_MW)])
    added_mw = plan.added_mw.where(is_begun, without_token_dams(plan, "future").added_mw)
    later = plan.assign(added_mw=added_mw)[~is_first]
    mw = later.groupby([by, "future"], sort=False).added_mw.sum().unstack("future", sort=False)
    mw = mw.reindex(columns=tables["futures"].future.tolist()).fillna(0.0)
    return mw[mw.max(axis=1) >= SHOWN_MW]


def most_open_first(mw: pd.DataFrame) -> pd.DataFrame:
    """Works that some future leaves out come first, and each group goes by how much the futures differ."""
    least, most = mw.min(axis=1), mw.max(axis=1)
    order = pd.DataFrame({"is_sure": least >= SHOWN_MW, "spread": least - most})
    return mw.loc[order.sort_values(["is_sure", "spread"], kind="stable").index]
