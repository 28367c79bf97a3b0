import pytest

import vanecycle


@pytest.fixture(scope="session")
def plant(tmp_path_factory):
    """Loads a case from its text."""

    def load(text):
        path = tmp_path_factory.mktemp("plant") / "plant.toml"
        path.write_text(text, "utf-8")
        return vanecycle.load(path)

    return load


@pytest.fixture(scope="session")
def solved(plant):
    """The outputs of a case, or of its text, once its balances are seen to close."""

    def solve(case, changes=None):
        case = plant(case) if isinstance(case, str) else case
        result = case.set(changes or {}).solve()
        assert [text for text in result.warnings if "construction" not in text] == []
        assert abs(result.outputs["plant_imbalance"]) < 1e-8
        assert abs(result.outputs["exergy_imbalance"]) < 1e-6
        return result.outputs

    return solve
