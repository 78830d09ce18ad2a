import pytest

from tests.docs.following import STUDIES, follow


@pytest.mark.parametrize("page", STUDIES)
def test_the_page_can_be_followed(page, tmp_path):
    follow(page, tmp_path)
