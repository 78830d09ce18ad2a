from twin.cores import usable_cores


def test_a_containers_quota_limits_the_cores(tmp_path):
    quota = tmp_path / "cpu.max"
    unlimited = usable_cores(quota)
    quota.write_text("50000 100000\n", encoding="ascii")  # half a core
    assert usable_cores(quota) == 1
    for text in ("max 100000\n", "409600000 100000\n"):
        quota.write_text(text, encoding="ascii")
        assert usable_cores(quota) == unlimited
