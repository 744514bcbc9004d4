"""A click command whose help lists its options in groups.

cloup and rich-click can do this too, but importing either would slow the start of every command.
"""

import click

from xrefgen.cli.options import OPTION_GROUPS, flag_name


class GroupedHelpCommand(click.Command):
    """A command whose help shows each option under its title in `OPTION_GROUPS`."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write a section for each group in which the command has an option."""
        rows = {}
        for parameter in self.get_params(ctx):
            if row := parameter.get_help_record(ctx):
                rows[max(parameter.opts, key=len)] = row  # by "--output", not by "-o"
        # The flags are padded to one width, so that the descriptions line up in all sections.
        width = max(len(flags) for flags, _ in rows.values())
        for title, names in OPTION_GROUPS.items():
            section = [rows[flag] for flag in map(flag_name, names) if flag in rows]
            if section:
                with formatter.section(title):
                    formatter.write_dl([(flags.ljust(width), text) for flags, text in section])
