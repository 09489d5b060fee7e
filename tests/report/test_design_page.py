"""The tables of a design's page."""

from framerel.report.design.page import _rough


def test_a_probability_from_few_samples_is_given_with_its_interval():
    few = {"pf": 0.1, "ci95": [0.0333, 0.218]}  # 5 of 50
    assert "0.0333 to 0.218" in _rough("pf before heating", "Thickest", few)
    assert not _rough("pf before heating", "Thickest", {"pf": 0.1, "ci95": [0.092, 0.109]})
    assert not _rough("pf before heating", "Thickest", {"pf": None, "ci95": [0.01, 1.0]})
