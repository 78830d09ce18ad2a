import pytest

from tests.cli import run
from tests.invented_log import InventedShop, day, write_log


@pytest.mark.parametrize(
    ("out", "account"), [("plant", "plant/import"), ("plant.xlsx", "plant-import")]
)
def test_import_writes_a_plant_that_passes_check_and_its_account(tmp_path, out, account):
    shop = InventedShop(days=40)
    log = write_log(tmp_path / "log.csv", [shop.rows[0], *shop.rows])
    result = run("import", log, "--at", day(30), "--out", tmp_path / out, "--json").json
    assert (result["machines"], result["operators"]) == (6, 6)
    assert result["orders"] == len(shop.open_at(day(30)))
    assert run("check", tmp_path / out).code == 0

    def text(name):
        return (tmp_path / account / name).read_text(encoding="utf-8")

    assert text("set-aside.csv") == "row,reason\n3,it repeats row 2\n"
    assert "Lab,Lab #2\n" in text("resources.csv")
    assert "The week is Monday to Friday." in text("assumptions.txt")


def test_the_log_is_never_overwritten(tmp_path):
    log = write_log(tmp_path / "orders.csv", InventedShop(days=10).rows)
    before = log.read_bytes()
    assert run("import", log, "--out", tmp_path).code == 2
    assert log.read_bytes() == before
