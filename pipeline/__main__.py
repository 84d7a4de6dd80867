"""The command's entry. It catches Ctrl-C before anything slow is imported."""

import sys

_INTERRUPTED = 130


def main() -> None:
    try:
        from pipeline import interrupts

        with interrupts.caught():
            from pipeline import cli

            cli.main()
    except KeyboardInterrupt:
        print("error: interrupted; earlier output is unchanged", file=sys.stderr)
        sys.exit(_INTERRUPTED)


if __name__ == "__main__":
    main()
