"""Runs the program that $LAMBI names."""

import os
import subprocess

HOSTILE = '<b>#read("x") $a$ *b* \\ & {{ c }}'


def lambi(folder, *args):
    done = subprocess.run([os.environ["LAMBI"], *args], cwd=folder, capture_output=True, check=False)
    if done.returncode != 0:
        raise AssertionError(done.stderr.decode())
    return done.stdout.decode()
