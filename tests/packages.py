"""What an install of shoptwin has to hold."""

PACKAGES = ("firmware", "optimizers", "scenarios", "twin")


def packaged_files(root):
    """Every file of the packages in a checkout, but for caches."""
    paths = (path.relative_to(root) for name in PACKAGES for path in (root / name).rglob("*"))
    return {
        path.as_posix()
        for path in paths
        if (root / path).is_file()
        and not any(part.endswith(("_cache", "cache__")) for part in path.parts)
    }
