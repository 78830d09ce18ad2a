import pytest

from tests.docs.following import OTHERS, follow


@pytest.mark.parametrize("page", OTHERS)
def test_the_page_can_be_followed(page, tmp_path):
    follow(page, tmp_path)
