"""The published studies: their files, their running and their analysis. Private."""
