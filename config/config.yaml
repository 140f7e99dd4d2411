seed: 2026
