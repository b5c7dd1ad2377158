# SPDX-License-Identifier: MIT
"""From the bytes that a program means for a controller to requests for the driver"""
