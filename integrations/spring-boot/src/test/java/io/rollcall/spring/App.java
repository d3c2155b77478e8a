package io.rollcall.spring;

import io.rollcall.reactor.readiness.Readiness;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Map;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.availability.ApplicationAvailability;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;

/** A real application, started directly, with the beans that a test gives it. */
final class App implements AutoCloseable {
  @EnableAutoConfiguration
  static final class Everything {}

  @ImportAutoConfiguration(RollcallAutoConfiguration.class)
  static final class OnlyRollcall {}

  private static final HttpClient HTTP = HttpClient.newHttpClient();

  final ConfigurableApplicationContext context;

  App(SpringApplicationBuilder builder) {
    context = builder.run();
  }

  /** With WebFlux and Actuator, on a loopback port. */
  static SpringApplicationBuilder web(Map<String, Object> beans, String... properties) {
    return builder(Everything.class, beans, properties)
        .properties("server.address=127.0.0.1", "server.port=0", "server.shutdown=immediate");
  }

  /** With nothing else, which starts in a fraction of the time. */
  static SpringApplicationBuilder bare(Map<String, Object> beans, String... properties) {
    return builder(OnlyRollcall.class, beans, properties).web(WebApplicationType.NONE);
  }

  Readiness readiness() {
    return context.getBean(Readiness.class);
  }

  ReadinessState state() {
    return context.getBean(ApplicationAvailability.class).getReadinessState();
  }

  /** Returns the status and the body. */
  String get(String path) {
    String port = context.getEnvironment().getProperty("local.server.port");
    try {
      var request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path)).build();
      var response = HTTP.send(request, HttpResponse.BodyHandlers.ofString());
      return response.statusCode() + " " + response.body();
    } catch (IOException | InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  @Override
  public void close() {
    context.close();
  }

  private static SpringApplicationBuilder builder(
      Class<?> source, Map<String, Object> beans, String... properties) {
    return new SpringApplicationBuilder(source)
        .registerShutdownHook(false)
        .properties("spring.main.banner-mode=off")
        .properties(properties)
        .initializers(
            context ->
                beans.forEach(
                    (name, bean) -> register((GenericApplicationContext) context, name, bean)));
  }

  @SuppressWarnings("unchecked")
  private static <T> void register(GenericApplicationContext context, String name, T bean) {
    context.registerBean(name, (Class<T>) bean.getClass(), () -> bean);
  }
}
