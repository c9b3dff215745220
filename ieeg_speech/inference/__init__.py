"""From windows and labels to a verdict, on arrays alone.

    Target, Folds -> cross_validation (predictions, null) -> controls -> Evidence -> verdict

`reference` computes the same for the linear decoder with scikit-learn and loops. Start there.
"""
