# SPDX-License-Identifier: GPL-2.0-only
"""Strict models of the chips, written from their datasheets. They share nothing with the drivers.

Change one only on evidence about the chip, never to let a driver pass.
"""
