"""Controls: does a result hold without the things that could stand in for what it claims?"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ieeg_speech.inference.cross_validation import (
    Decoder,
    fit,
    probes,
    reciprocity,
    ridge_smoother,
    standardised,
)
from ieeg_speech.inference.evidence import FAILED, Control
from ieeg_speech.inference.fold import Fold, LazyFold
from ieeg_speech.inference.scoring import Predictions, Scores
from ieeg_speech.inference.target import Target
from ieeg_speech.parallel import in_parallel
from ieeg_speech.stats import order
from ieeg_speech.stats.folds import contiguous_folds
from ieeg_speech.stats.nulls import flipped_pairs_p, grouped_mean_p, widening
from ieeg_speech.stats.refitted import add_pairs
from ieeg_speech.stats.residuals import unexplained_by

STIMULUS, ORDER, WINDOW_LENGTH = "stimulus and word identity", "order and drift", "window length"
WORDS_PER_COVARIATE, MOST_DIRECTIONS = 4, 3
# The share by which the fitted response to the stimulus may fall short, as phones are never timed
# quite right. The test on whole words is sensitive enough to find that, so it subtracts this more.
MISFIT = 0.1
WHOLE_SHARE = 0.8  # of the level
_BLOCKS, _SHORTEST_BLOCK = 40, 5
_MOST_GROUPS = 2000  # The null costs their cube. Words that share one merely flip together.


def residual_code(
    target: Target, covariates: np.ndarray, parts: Iterable[np.ndarray]
) -> np.ndarray:
    """(trials, dimensions) `Target.code` with (trials, covariates) regressed out, in those parts.

    Training and test trials get separate fits: a shared one would give both the same error, which
    a decoder can learn. A part with few distinct words affords only the first covariates.
    """
    code = target.code()
    residuals = np.zeros_like(code)
    for part in parts:
        affordable = len(np.unique(target.types[part])) // WORDS_PER_COVARIATE
        rest = unexplained_by(covariates[part, :affordable], code[part])
        if target.ordered:
            # Duration takes most from the linear contrast, which must keep the largest weight.
            rest *= code.std(axis=0) / np.maximum(rest.std(axis=0), 1e-6)
        residuals[part] = rest
    return residuals


def clusterings(types: np.ndarray) -> list[np.ndarray]:
    """Two ways in which trials depend on each other: (trials,) their word, and their time block."""
    n_blocks = min(_BLOCKS, len(types) // _SHORTEST_BLOCK)
    return [types % _MOST_GROUPS, contiguous_folds(len(types), n_blocks)]


def ridge_control(folds: Iterable[Fold], target: Target) -> Control:
    """Refit the linear decoder on residualised folds. The null flips each cluster's labels."""
    clusters = clusterings(target.types)
    sums = [np.zeros((own.max() + 1,) * 2, np.float32) for own in clusters]
    outputs, true = [], []
    for fold in folds:
        smoother = ridge_smoother(fold)
        add_pairs(sums, clusters, smoother, fold.code[fold.test], fold.code[fold.training])
        outputs.append(smoother.predict(fold.code))
        true.append(fold.code[fold.test])
    return _on_residuals("linear", np.vstack(outputs), np.vstack(true), map(flipped_pairs_p, sums))


def whole_word_control(folds: Iterable[Fold], target: Target) -> Control:
    """The same decoder, trained on residuals but tested on the words' whole signal and labels.

    Duration and length predict four fifths of a syllable count. Under the null the decoder has
    learnt nothing but noise, so the test words may keep that part, which shows a true code better.
    The null flips only the labels' residuals (Freedman and Lane 1983).
    """
    clusters, code = clusterings(target.types), target.code()
    # The fitted parts of the test labels form one more cluster, as only relative signs matter.
    sums = [np.zeros((own.max() + 2,) * 2, np.float32) for own in clusters]
    outputs, true = [], []
    for fold in folds:
        assert fold.whole is not None
        tested = np.isin(np.arange(len(code)), fold.test)
        residuals = fold.windows - MISFIT * (fold.whole - fold.windows)
        windows = np.where(tested[:, None, None], fold.whole, residuals)
        smoother, learnt = ridge_smoother(replace(fold, windows=windows)), fold.code[fold.training]
        labels, rest = code[fold.test], fold.code[fold.test]
        rest = rest * (labels * rest).sum(axis=0) / (rest**2).sum(axis=0).clip(1e-12)  # unscaled
        add_pairs(sums, clusters, smoother, rest, learnt)
        fitted = [np.where(tested, own.max() + 1, own) for own in clusters]
        add_pairs(sums, fitted, smoother, labels - rest, learnt)
        outputs.append(smoother.predict(fold.code))
        true.append(labels)
    return _on_residuals("linear", np.vstack(outputs), np.vstack(true), map(flipped_pairs_p, sums))


def linear_control(folds: Sequence[Fold], target: Target, enough: float = 0.0) -> Control:
    """Syllables may pass either test, each at its share of the level (weighted Bonferroni).

    That on whole words is the more powerful, unless a very strong confound drowns it. It is not
    run if the other has already given a p below `enough`.
    """
    residual = ridge_control(folds, target)
    if target.kind != "syllables":
        return residual
    if (p := residual.p / (1 - WHOLE_SHARE)) < enough:
        return replace(residual, p=p)
    whole = whole_word_control(folds, target)
    tests = (whole.p / WHOLE_SHARE, whole), (p, residual)
    p, best = min(tests, key=lambda test: test[0])
    both = replace(best, p_residual=residual.p, p_whole=whole.p, score_whole=whole.score)
    return replace(both, p=min(p, 1), score=residual.score)


def directions(folds: Sequence[Fold], target: Target) -> int:
    """How many directions of a vector target must be projected out before its control fails.

    One property of words that no control lists covaries with an embedding along one direction.
    The directions are those best predicted on the test words, which errs towards too few. The
    count stops at MOST_DIRECTIONS.
    """
    covariance = sum(ridge_smoother(f).predict(f.code).T @ f.code[f.test] for f in folds)
    best = np.linalg.svd(covariance, full_matrices=False)[2]
    for count in range(1, MOST_DIRECTIONS):
        rest = (replace(f, code=f.code - f.code @ best[:count].T @ best[:count]) for f in folds)
        if ridge_control(rest, target).p >= FAILED:
            return count
    return MOST_DIRECTIONS


def decoder_control(
    name: str, decoder: Decoder, folds: Sequence[LazyFold], target: Target, seed: int
) -> Control:
    """Refit any decoder on residualised folds. The test is a widened t test over clusters.

    A classifier cannot learn residuals. It learns the classes, and is tested on the residuals.
    """

    def one_fold(make: LazyFold) -> tuple[np.ndarray, ...]:
        fold = make()
        labels = fold.code / (fold.code[fold.training].std() or 1)
        fit(decoder, fold, labels if decoder.regresses else target.values, seed, least_squares=True)
        test = fold.windows[fold.test], fold.mask[fold.test]
        outputs, on_probes = decoder.outputs(*test), decoder.outputs(*probes(fold))
        if not decoder.regresses:
            outputs, on_probes = target.coded(outputs), target.coded(on_probes)
        return fold.test, standardised(outputs), fold.code[fold.test], on_probes

    *parts, on_probes = zip(*in_parallel(one_fold, folds, "folds of the control"), strict=True)
    rows, outputs, true = map(np.concatenate, parts)
    products, wider = (outputs * true).sum(axis=1), widening(reciprocity(on_probes))
    tests = (grouped_mean_p(products, own[rows], wider) for own in clusterings(target.types))
    return _on_residuals(name, outputs, true, tests)


def either(linear: Control, own: Control | None) -> Control:
    """A decoder's control, which it or the linear decoder may pass at half the level (Bonferroni).

    The residuals can be too few to train a network on, or hold a code that only a network reads.
    """
    best = own if own and own.p < linear.p else linear
    return replace(
        linear,
        p=min(2 * best.p, 1),
        decided_by=best.decided_by,
        p_by_word=best.p_by_word,
        p_by_block=best.p_by_block,
        score=own.score if own else np.nan,
        p_own=own.p if own else np.nan,
        score_linear=linear.score,
        p_linear=linear.p,
    )


def order_control(
    features: np.ndarray,
    labels: np.ndarray,
    runs: np.ndarray,
    times: np.ndarray,
    rng: np.random.Generator,
) -> Control:
    """For designs that repeat a few words. It tests the features themselves: see `stats.order`."""
    p, cause = order.order_control(features, labels, runs, times, rng)
    beyond = f"{order.RUN}, drift, {order.POSITION}"
    return Control(
        ORDER, p, len(labels), controlled_for=beyond, decided_by="features", explained_by=cause
    )


def window_length_control(
    scores: Scores, lengths: np.ndarray, splits: Iterable[tuple[np.ndarray, np.ndarray]]
) -> Control:
    """Against a decoder that is told the (trials, subjects) windows' lengths and nothing else."""
    from sklearn.linear_model import LogisticRegression, Ridge
    from sklearn.preprocessing import SplineTransformer

    target, folds = scores.target, []
    for training, test in splits:
        curves = SplineTransformer(n_knots=6).fit(lengths[training]).transform(lengths)
        model = LogisticRegression(C=100, max_iter=1000) if target.classes else Ridge()
        answers = model.fit(curves[training], target.values[training]).predict(curves[test])
        folds.append(Predictions.of(answers, target, training, test))
    ours, theirs = scores.per_trial(), Scores(folds, target).per_trial()
    # Tokens of one word count once, unless the few words are themselves the classes.
    clusters = np.arange(len(ours)) if target.kind == "word" else target.types
    p = grouped_mean_p(ours - theirs, clusters, widening(reciprocity=1))
    means = float(ours.mean()), float(theirs.mean())
    return Control(WINDOW_LENGTH, p, len(ours), *means, WINDOW_LENGTH, explained_by=WINDOW_LENGTH)


def _on_residuals(
    decoder: str, outputs: np.ndarray, true: np.ndarray, by_clustering: Iterable[float]
) -> Control:
    r = float((outputs * true).sum() / (np.linalg.norm(outputs) * np.linalg.norm(true) or 1))
    by_word, by_block = by_clustering
    p = max(by_word, by_block)
    return Control(
        STIMULUS, p, len(true), r, 0.0, decided_by=decoder, p_by_word=by_word, p_by_block=by_block
    )
