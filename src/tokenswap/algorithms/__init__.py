"""The polynomial algorithms of Biniaz et al., "Token Swapping on Trees" (DMTCS 24:2, 2022)."""
