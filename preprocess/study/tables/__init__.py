"""Every table of a study. Readers, checks, the template and docs/inputs.md derive from here."""

from preprocess.study.tables import hourly, hydro, labels, outlook, plants, system, yearly

TABLES = {
    table.name: table
    for module in (system, plants, outlook, hydro, yearly, hourly, labels)
    for table in module.TABLES
}
