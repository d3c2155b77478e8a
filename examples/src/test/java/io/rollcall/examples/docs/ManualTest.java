package io.rollcall.examples.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Keeps the README and the manual in step with the code. A snippet's source is the lines between a
 * "docs: begin" and a "docs: end" comment, in an example or a test that the build runs.
 */
class ManualTest {
  private static final Path ROOT = Path.of("..").toAbsolutePath().normalize();
  private static final Pattern MARKED =
      Pattern.compile("(?ms)^ *(?://|#) docs: begin\n(.*?)\n+ *(?://|#) docs: end$");
  private static final Pattern FENCED = Pattern.compile("(?ms)^```(?:java|properties)\n(.*?)\n```");
  private static final Pattern DEPENDENCY =
      Pattern.compile("(<artifactId>rollcall-[^<]+</artifactId>)\\s*<version>([^<]+)</version>");
  private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)#]+)[^)]*\\)");

  @Test
  void theSnippetsAreExactlyTheMarkedCode() throws IOException {
    List<String> snippets = blocks(pages(), FENCED);
    List<String> marked = blocks(files("examples", ".*/src/.*\\.(java|properties)"), MARKED);

    assertThat(snippets).isNotEmpty().hasSameElementsAs(marked);
  }

  @Test
  void theDependenciesShownExistAtTheCurrentVersion() throws IOException {
    String version =
        DEPENDENCY.matcher(read(ROOT.resolve("pom.xml"))).results().toList().get(0).group(2);
    List<String> poms = files("", ".*/pom\\.xml").stream().map(ManualTest::read).toList();

    assertThat(pages().stream().flatMap(page -> DEPENDENCY.matcher(read(page)).results()))
        .isNotEmpty()
        .allSatisfy(
            shown -> {
              assertThat(poms).anyMatch(pom -> pom.contains("\n  " + shown.group(1)));
              assertThat(shown.group(2)).isEqualTo(version);
            });
  }

  @Test
  void everyLinkLeadsSomewhere() throws IOException {
    for (Path page : pages()) {
      LINK.matcher(read(page))
          .results()
          .forEach(link -> assertThat(page.resolveSibling(link.group(1))).exists());
    }
  }

  private static List<Path> pages() throws IOException {
    List<Path> pages = new ArrayList<>(files("docs", ".*\\.md"));
    pages.add(ROOT.resolve("README.md"));
    return pages;
  }

  private static List<Path> files(String folder, String pattern) throws IOException {
    try (Stream<Path> all = Files.walk(ROOT.resolve(folder))) {
      return all.filter(
              file -> ROOT.relativize(file).toString().replace('\\', '/').matches(pattern))
          .toList();
    }
  }

  private static List<String> blocks(List<Path> files, Pattern block) {
    return files.stream()
        .flatMap(file -> block.matcher(read(file)).results())
        .map(found -> found.group(1).stripIndent())
        .toList();
  }

  private static String read(Path file) {
    try {
      return Files.readString(file).replace("\r\n", "\n");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
