# SPDX-License-Identifier: MIT
"""nhd-oled-lend: taking a panel from its driver for as long as another program runs"""
