"""A log in the bench's place: its columns as the channels that a program's roles name."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from daq.bench.correction import Correction
from daq.bench.signals import can_convert, converted
from daq.bench.stored import StoredBench
from daq.bench.units import CELSIUS, factor
from daq.errors import InputError
from daq.logs.log import Log
from daq.metrology.series import Trace
from daq.sequencer.program import Program

_TO_CELSIUS = {"K": (1.0, -273.15), "°F": (5 / 9, -160 / 9)}


def channels_of(
    log: Log,
    needed: Collection[str],
    program: Program,
    origin: object,
    corrections: Mapping[str, Correction],
    bench: StoredBench,
) -> dict[str, Trace]:
    """Each in its role's unit, and corrected."""
    traces, problems, taken = dict[str, Trace](), list[str](), dict[str, str]()
    for role in program.channels():
        try:
            heading = log.find(role.channel, f"{origin}: {role.key}")
        except InputError as error:
            if role.channel in needed:
                problems.append(str(error))
            else:
                log.notes.append(f"The log has no column '{role.channel}' for {role.key}.")
            continue
        if taken.setdefault(heading, role.channel) != role.channel:
            problems.append(f"{origin}: {role.key}: the column '{heading}' has the role '{taken[heading]}' already.")
        if heading in log.lacking and role.channel in needed:
            problems.append(
                f"{origin}: {role.key}: {log.lacking[heading]} has no column '{heading}', as the others do."
            )
        trace = log.channels[heading]
        unit = role.unit or trace.unit
        scale, shift = factor(trace.unit or unit, unit), 0.0
        if unit == CELSIUS and trace.unit in _TO_CELSIUS:
            scale, shift = _TO_CELSIUS[trace.unit]
        if scale is not None:
            made = Trace(unit, trace.times_ms, trace.values * scale + shift)
        elif can_convert(bench, role.channel, trace.unit, unit):
            values = converted(bench, role.channel, trace.values, trace.unit)
            made = Trace(unit, trace.times_ms, values, trace.values, trace.unit)
        else:
            problems.append(
                f"{origin}: {role.key}: '{heading}' in {log.path} is in {trace.unit}, and {unit} is needed."
            )
            continue
        if trace.unit not in ("", unit):
            log.notes.append(f"'{heading}' is converted from {trace.unit} to {unit}.")
        if correction := corrections.get(role.channel):
            made = replace(
                made, values=correction.added(made.values), raw=made.values if made.raw is None else made.raw
            )
        if lost := int(np.isnan(made.values).sum() - np.isnan(trace.values).sum()):
            beyond = correction.origin if correction else "the range of its sensor"
            log.notes.append(f"{lost} readings of '{heading}' are rejected, being outside {beyond}.")
        traces[role.channel] = made
    if problems:
        raise InputError("\n".join(problems))
    return traces


def unit_in(log: Log, channel: str) -> str | None:
    """For a program that names none. Kelvins stay, since they may be a difference."""
    try:
        unit = log.channels[log.find(channel, "")].unit
    except InputError:
        return None
    return CELSIUS if unit == "°F" else unit or None
