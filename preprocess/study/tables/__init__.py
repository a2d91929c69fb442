"""Every table of a study. Readers, checks, the template and docs/inputs.md derive from here."""

from preprocess.study.tables import hydro, plants, system, yearly

TABLES = {
    table.name: table for table in (*system.TABLES, *plants.TABLES, *hydro.TABLES, *yearly.TABLES)
}
