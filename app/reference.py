"""`python -m vanecycle.reference > docs/reference.md` writes the manual's page of every key."""

import sys

from vanecycle.api import Case
from vanecycle.cases import reference


def markdown() -> str:
    return reference.markdown(Case.study_tables)


if __name__ == "__main__":
    sys.stdout.buffer.write(markdown().encode())
