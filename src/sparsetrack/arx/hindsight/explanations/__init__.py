"""Rival explanations of a record, a file for each. `choice.py` lets one criterion choose.

To add one, write its `explain` function and list it there.
"""
