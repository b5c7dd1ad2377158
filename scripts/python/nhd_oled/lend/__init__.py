# SPDX-License-Identifier: GPL-2.0-only
"""nhd-oled-lend: taking a panel from its driver for as long as another program runs"""
