"""Makes a run's documents in a process of their own, so that neither their time nor their memory is the daemon's."""

import asyncio
import sys
import tempfile
from pathlib import Path

from daq.errors import BenchError

_PATIENCE_S = 120


async def print_run(bench_file: Path, run: int, language: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "documents.pdf")
        arguments = (
            "report",
            str(run),
            "--format",
            "pdf",
            "--lang",
            language,
            "--out",
            out,
            "--bench",
            bench_file.resolve(),
        )
        quiet = asyncio.subprocess.DEVNULL
        process = await asyncio.create_subprocess_exec(
            sys.executable, "-P", "-m", "daq", *arguments, stdin=quiet, stdout=quiet, stderr=asyncio.subprocess.PIPE
        )
        try:
            _, complaint = await asyncio.wait_for(process.communicate(), _PATIENCE_S)
        except TimeoutError:
            raise BenchError(f"The documents took too long. Try `daq report {run}`.") from None
        finally:
            if process.returncode is None:
                process.kill()
        if not out.exists():
            raise BenchError(complaint.decode(errors="replace").strip())
        return out.read_bytes()
