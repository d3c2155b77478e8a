package io.rollcall.examples.demo;

import java.io.IOException;
import java.io.PrintStream;
import java.util.List;

/** Waits for servers under one deadline, and says which of them answered. */
public final class Demo {
  private static final String HELP =
      """
      Usage: ./run demo [-t DURATION] [TARGET...]

      Waits for every target under one deadline, retrying until then, and says which answered.
      With no target, it starts four servers of its own on loopback and waits for those.

        TARGET                  host:port, tcp://host:port, or an http(s):// URL (status 200 to 399)
        -t, --timeout DURATION  the deadline, such as 500ms, 1m30s or 1h; 5 means 5s (default 3s)
        -h, --help              show this text

      Exit code: 0 if every target answered or none was given, 1 if not, 2 for a bad argument.
      """;

  private Demo() {}

  public static void main(String[] args) throws IOException {
    System.exit(run(List.of(args), System.out, System.err));
  }

  static int run(List<String> args, PrintStream out, PrintStream err) throws IOException {
    if (args.contains("--help") || args.contains("-h")) {
      out.print(HELP);
      return 0;
    }
    Options options;
    try {
      options = Options.parse(args);
    } catch (IllegalArgumentException e) {
      err.println("demo: " + e.getMessage() + " (see --help)");
      return 2;
    }
    if (!options.targets().isEmpty()) {
      return RollCall.take(options.targets(), options.timeout(), out) ? 0 : 1;
    }
    try (LocalServers servers = new LocalServers()) {
      RollCall.take(servers.start(), options.timeout(), out);
      return 0;
    }
  }
}
