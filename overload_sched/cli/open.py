"""`open`: the planner's page."""

import threading
import webbrowser
from pathlib import Path

import click

from overload_sched.cli.running import FILE, Whole
from overload_sched.errors import require


@click.command("open", short_help="Level a plan in your browser.")
@click.argument("file", type=FILE, required=False)
@click.option("--port", type=Whole(0, 65535), default=0, metavar="N", help="The port.  [default: a free one]")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def command(file: Path | None, port: int, no_browser: bool) -> None:
    """Serve a page on this machine where you drop a plan, level it, steer it and take it back.

    The first line printed is its address. Ctrl-C ends it.
    """
    for module in ("starlette", "uvicorn"):
        require(module, "app", "The page")
    from overload_sched.app.server import Server

    server = Server(port, file)
    click.echo(server.address)
    click.echo("Open that address in a browser on this machine. Ctrl-C ends the page.", err=True)
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
    server.run()
