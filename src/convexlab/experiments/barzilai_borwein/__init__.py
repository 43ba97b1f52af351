"""The experiments of Wakamatsu, Narushima and Yabe."""
