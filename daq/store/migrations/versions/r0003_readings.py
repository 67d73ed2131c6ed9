"""The view `readings`, for other programs. It changes no table, so no seal or link can change.

A later migration that rebuilds one of its tables must drop the view first, and create it again.
"""

from alembic import op

revision = "0003"
down_revision = "0002"

# Every time has the same width, since pandas takes the format of all from the first.
# Channels are named and left out as in `daq export`, so that a table's `reference` never mixes with the bench's.
_READINGS = """
CREATE VIEW readings AS
SELECT
    strftime('%Y-%m-%dT%H:%M:%fZ', samples.time / 1000.0, 'unixepoch') AS time,
    CASE channels.source WHEN 'bench' THEN channels.name ELSE channels.name || ' (run ' || owners.run || ')' END
        AS channel,
    samples.value AS value,
    channels.unit AS unit,
    qualities.name AS quality,
    samples.raw AS raw,
    channels.simulated AS simulated
FROM samples
CROSS JOIN channels ON channels.id = samples.channel
CROSS JOIN qualities ON qualities.id = samples.quality
LEFT JOIN (
    SELECT CAST(used.value AS INTEGER) AS channel, max(runs.id) AS run
    FROM runs, json_each(runs.channels) AS used GROUP BY 1
) AS owners ON owners.channel = channels.id
WHERE channels.source = 'bench' OR owners.run IS NOT NULL
"""


def upgrade() -> None:
    op.get_bind().exec_driver_sql(_READINGS)
