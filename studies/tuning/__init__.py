"""Tuning: Optuna proposes candidates, a race drops the bad ones early, and a study tests the winner."""
