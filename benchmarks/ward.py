"""Simulated sounds of a hospital ward, and a room's echo, at 16 kHz."""

import numpy as np
from scipy import signal

from ieeg_speech.simulate.brain import shaped_noise

RATE = 16_000


def in_a_room(speech: np.ndarray, rng: np.random.Generator, snr_db: float = 15) -> np.ndarray:
    """With an echo that falls by 60 dB in 0.5 s and has half the direct sound's power, and with
    pink noise `snr_db` below the result."""
    times = np.arange(RATE // 2) / RATE
    echo = rng.normal(size=len(times)) * 10 ** (-3 * times / 0.5) * (times > 0.005)
    response = np.r_[1, np.sqrt(0.5) * echo[1:] / np.linalg.norm(echo)]
    heard = signal.oaconvolve(speech, response)[: len(speech)]
    noise = shaped_noise(len(speech), RATE, rng, (50, np.inf), slope=1)
    return np.asarray(heard + heard.std() * 10 ** (-snr_db / 20) * noise, dtype=np.float32)


def ward_noise(seconds: float, rng: np.random.Generator) -> np.ndarray:
    """Ventilation and hum, with an alarm, a cough or a clatter every few seconds."""
    times = np.arange(round(seconds * RATE)) / RATE
    breathing = 1 + 0.6 * np.sin(2 * np.pi * times / 4)
    sound = 0.01 * breathing * shaped_noise(len(times), RATE, rng, (50, np.inf), slope=1)
    sound += 0.004 * np.sin(2 * np.pi * 100 * times)
    for number, start in enumerate(np.arange(1, seconds - 4, 4)):
        event = (alarm, cough, clatter)[number % 3](rng)
        sound[round((start + rng.random()) * RATE) :][: len(event)] += rng.uniform(0.1, 0.5) * event
    return sound.astype(np.float32)


def alarm(rng: np.random.Generator) -> np.ndarray:
    """Three to five beeps with harmonics."""
    times, pitch = np.arange(round(0.18 * RATE)) / RATE, rng.uniform(250, 1000)
    beep = np.sum([np.sin(2 * np.pi * k * pitch * times) / k for k in range(1, 6)], axis=0)
    beep *= signal.windows.tukey(len(times), 0.2) / 2
    return np.tile(np.r_[beep, np.zeros(RATE // 10)], rng.integers(3, 6))


def cough(rng: np.random.Generator) -> np.ndarray:
    """One to three bursts of breath, each ending in a brief voiced tail, through formants."""
    times = np.arange(round(0.4 * RATE)) / RATE
    voice = signal.sawtooth(2 * np.pi * rng.uniform(150, 350) * (times - 0.4 * times**2))
    burst = rng.normal(size=len(times)) * np.exp(-times / 0.07)
    source = burst + 0.3 * voice * np.exp(-(((times - 0.2) / 0.04) ** 2))
    formants = rng.uniform([400, 1200, 2300], [800, 1800, 3000])
    shaped = np.sum([signal.lfilter(*signal.iirpeak(f, 4, RATE), source) for f in formants], axis=0)
    return np.tile(shaped / np.abs(shaped).max(), rng.integers(1, 4))


def clatter(rng: np.random.Generator) -> np.ndarray:
    """Metal that is struck a few times."""
    times = np.arange(round(0.25 * RATE)) / RATE
    modes = np.sin(2 * np.pi * rng.uniform(800, 6000, (6, 1)) * times).mean(axis=0)
    return np.tile(modes * np.exp(-times / 0.04), rng.integers(1, 6))
