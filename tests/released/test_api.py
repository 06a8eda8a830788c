"""Every name, argument, flag and default that a release had is still there."""

import inspect
import json
import re
import runpy
from pathlib import Path

import pytest
from support import ROOT

import geowave_plugin as gw

RELEASES = sorted(path.parent.name for path in Path(__file__).parent.glob("*/api.json"))
NAMES_ONLY = ["0.1.0", "0.2.0"]  # Their lists have no defaults.
DESCRIBED = [release for release in RELEASES if release not in NAMES_ONLY]


def api_of(release):
    api = json.loads((Path(__file__).parent / release / "api.json").read_text(encoding="utf-8"))
    assert {thing.split()[0].split(".")[0] for thing in api} == {"accessor", "gw", "geowave", "ParaView"}
    return api


def as_names(members):
    """Spell members as the first releases did: `0:grid` can be passed by position, and `seed?` is optional."""
    names = set(members)
    for name, description in members.items():
        if position := re.match(r"position (\d+)", description):
            names.add(f"{position[1]}:{name}")
        if ", default " in description:
            names.add(f"{name}?")
    return names


def is_required(thing, description):
    if thing.endswith("()"):
        return ", default " not in description and not description.startswith("variadic")
    return "required" in description.split(", ")


@pytest.fixture(scope="module")
def today():
    return runpy.run_path(str(ROOT / "tools" / "api_snapshot.py"))["snapshot"]()


@pytest.mark.parametrize("release", NAMES_ONLY)
def test_no_released_name_is_lost(release, today):
    released = api_of(release)
    assert sorted(set(released) - set(today)) == []
    lost = {thing: set(names.split()) - as_names(today[thing]) for thing, names in released.items()}
    assert {thing: names for thing, names in lost.items() if names} == {}


@pytest.mark.parametrize("release", DESCRIBED)
def test_no_released_member_is_lost_or_changed(release, today):
    released = api_of(release)
    assert sorted(set(released) - set(today)) == []
    changes = []
    for thing, members in released.items():
        for name, before in members.items():
            now = today[thing].get(name, "missing")
            if now != before:
                changes.append(f"{thing} {name}: was {before}; is {now}")
    assert not changes, "\n".join(changes)


@pytest.mark.parametrize("release", RELEASES)
def test_nothing_released_has_gained_a_required_argument(release, today):
    gained = []
    for thing, members in api_of(release).items():
        if release in NAMES_ONLY and not thing.endswith("()"):
            continue
        known = members.split() if release in NAMES_ONLY else members
        for name, description in today[thing].items():
            if name not in known and is_required(thing, description):
                gained.append(f"{thing} {name}")
    assert gained == []


def test_a_method_of_the_accessor_takes_the_arguments_of_its_function(today):
    accessor = gw.grid((1, 1)).geowave
    for name in today["accessor"]:
        of_function = list(inspect.signature(getattr(gw, name)).parameters.values())
        of_method = list(inspect.signature(getattr(accessor, name)).parameters.values())
        assert of_method == of_function[1:], name
