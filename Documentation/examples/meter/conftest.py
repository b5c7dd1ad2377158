# SPDX-License-Identifier: MIT
"""In a repository of your own, NHD_OLED is wherever you have cloned nhd-oled."""

import sys
from pathlib import Path

NHD_OLED = Path(__file__).resolve().parent / "../../.."

sys.path.append(str(NHD_OLED / "tests/plugin"))
pytest_plugins = ["nhd_oled_pytest"]
