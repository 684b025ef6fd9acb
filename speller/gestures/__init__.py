"""A switch from the cap itself: a raised eyebrow, a clenched jaw or eyes shut tight, found in the EEG. Private.

`levels` measures the EEG, `fitting` learns a `GestureModel`, and `detector` turns levels into presses and holds.
docs/gestures.md has the method and the figures.
"""
