"""The first schema."""

from alembic import op
from sqlalchemy import JSON, Boolean, Column, Float, ForeignKey, Integer, Text, UniqueConstraint

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "channels",
        Column("id", Integer, primary_key=True),
        Column("name", Text, nullable=False),
        Column("unit", Text, nullable=False),
        Column("raw_unit", Text, nullable=False),
        Column("simulated", Boolean, nullable=False),
        Column("source", Text, nullable=False),
        UniqueConstraint("name", "unit", "raw_unit", "simulated", "source", name="one_meaning"),
    )
    op.create_table(
        "qualities",
        Column("id", Integer, primary_key=True),
        Column("name", Text, nullable=False, unique=True),
    )
    op.create_table(
        "ticks",
        Column("time", Integer, primary_key=True, autoincrement=False),
        Column("cadence_ms", Integer, nullable=False),
    )
    op.create_table(
        "samples",
        Column("time", Integer, primary_key=True),
        Column("channel", Integer, primary_key=True),
        Column("value", Float),
        Column("quality", Integer, nullable=False),
        Column("raw", Float),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "runs",
        Column("id", Integer, primary_key=True),
        Column("procedure", Text, nullable=False),
        Column("origin", Text, nullable=False),
        Column("simulated", Boolean, nullable=False),
        Column("status", Text, nullable=False),
        Column("reason", Text),
        Column("started", Integer, nullable=False),
        Column("ended", Integer),
        Column("who", Text, nullable=False),
        Column("software", Text, nullable=False),
        Column("checksum", Text, nullable=False),
        Column("bench", Text, nullable=False),
        Column("program", Text, nullable=False),
        Column("program_name", Text, nullable=False),
        Column("channels", JSON, nullable=False),
        Column("instruments", JSON, nullable=False),
        Column("standards", JSON, nullable=False),
        Column("override", Text),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "steps",
        Column("id", Integer, primary_key=True),
        Column("run", Integer, ForeignKey("runs.id"), nullable=False),
        Column("key", Text, nullable=False),
        Column("attempt", Integer, nullable=False),
        Column("kind", Text, nullable=False),
        Column("status", Text, nullable=False),
        Column("started", Integer, nullable=False),
        Column("ended", Integer),
        Column("result", JSON, nullable=False),
        UniqueConstraint("run", "key", "attempt", name="one_attempt"),
    )
    op.create_table(
        "answers",
        Column("id", Integer, primary_key=True),
        Column("run", Integer, ForeignKey("runs.id"), nullable=False),
        Column("key", Text, nullable=False),
        Column("time", Integer, nullable=False),
        Column("who", Text, nullable=False),
        Column("question", Text, nullable=False),
        Column("typed", Text, nullable=False),
        Column("meaning", JSON, nullable=False),
        UniqueConstraint("run", "key", name="one_answer"),
    )
    op.create_table(
        "results",
        Column("run", Integer, ForeignKey("runs.id"), primary_key=True, autoincrement=False),
        Column("verdict", Text, nullable=False),
        Column("document", JSON, nullable=False),
        Column("seal", JSON, nullable=False),
    )
    op.create_table(
        "events",
        Column("id", Integer, primary_key=True),
        Column("time", Integer, nullable=False, index=True),
        Column("kind", Text, nullable=False),
        Column("level", Text, nullable=False),
        Column("message", Text, nullable=False),
        Column("simulated", Boolean, nullable=False),
        Column("run", Integer, ForeignKey("runs.id")),
        Column("who", Text),
        Column("data", JSON, nullable=False),
    )
    op.execute("INSERT INTO qualities (id, name) VALUES (0, 'good')")
