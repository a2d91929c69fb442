from reports.terminal import print_warnings

ALIKE = [f"cell A{row}: “Plant {row}” runs for {row / 7:.2f} a MWh." for row in range(40)]


def test_a_repeated_warning_hides_no_other(capsys):
    print_warnings([*ALIKE, "The lines stay pipes."])
    assert capsys.readouterr().err.splitlines() == [
        *(f"Warning: {text}" for text in ALIKE[:3]),
        "Warning: The lines stay pipes.",
        "37 more warnings are in summary.json.",
    ]


def test_every_warning_is_printed_if_they_are_few_or_all_are_asked_for(capsys):
    print_warnings(ALIKE[:15])
    print_warnings(ALIKE, most=None)
    assert capsys.readouterr().err.count("Warning: ") == 15 + 40
