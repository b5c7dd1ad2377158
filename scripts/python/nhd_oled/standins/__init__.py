# SPDX-License-Identifier: MIT
"""The libraries through which programs reach a panel, with the panel's part of them stood in for

Each module here has adapt(module, is_real). It is given the real library, just imported, or else
an empty module. Whatever is not for a panel goes to the real library.
"""
