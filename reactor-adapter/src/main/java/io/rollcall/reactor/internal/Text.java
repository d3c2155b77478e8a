package io.rollcall.reactor.internal;

import java.util.Collection;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Users' text, as part of a line of ours. */
public final class Text {
  private static final int LONGEST = 80;
  private static final int MOST_LISTED = 5;

  private Text() {}

  /** Returns it short and on one line, whatever its {@code toString} does. */
  public static String brief(Object thing) {
    String text;
    try {
      text = String.valueOf(thing.toString());
    } catch (RuntimeException broken) {
      text = thing.getClass().getName();
    }
    if (text.length() > LONGEST) {
      int end = Character.isHighSurrogate(text.charAt(LONGEST - 1)) ? LONGEST - 1 : LONGEST;
      text = text.substring(0, end) + "...";
    }
    char[] line = text.toCharArray();
    for (int i = 0; i < line.length; i++) {
      line[i] = isInvisible(line[i]) ? ' ' : line[i];
    }
    return new String(line);
  }

  private static boolean isInvisible(char c) {
    int type = Character.getType(c);
    return type == Character.CONTROL
        || type == Character.FORMAT
        || type == Character.LINE_SEPARATOR
        || type == Character.PARAGRAPH_SEPARATOR;
  }

  /** Lists the first few, and says how many more there are. */
  public static <T> String firstFew(Collection<T> all, Function<T, String> describe) {
    String few = all.stream().limit(MOST_LISTED).map(describe).collect(Collectors.joining(", "));
    return all.size() > MOST_LISTED ? few + " and " + (all.size() - MOST_LISTED) + " more" : few;
  }
}
