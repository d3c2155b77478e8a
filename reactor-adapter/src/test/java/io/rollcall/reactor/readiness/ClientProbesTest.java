package io.rollcall.reactor.readiness;

import static io.rollcall.reactor.testing.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import io.rollcall.reactor.testing.RawServer;
import io.rollcall.reactor.testing.Recorder;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import org.junit.jupiter.api.Test;
import reactor.test.StepVerifier;

/** Probes on the JDK's client. */
class ClientProbesTest {
  private static final HttpClient CLIENT =
      HttpClient.newBuilder().followRedirects(HttpClient.Redirect.NORMAL).build();

  @Test
  void sendsTheRequestAsTheClientWouldAndJudgesTheLastStatus() {
    try (var ill = RawServer.answering(503, "Content-Length: 0\r\n");
        var moved =
            RawServer.answering(
                302, "Content-Length: 0\r\nLocation: " + ill.uri("", "/") + "\r\n")) {
      HttpRequest request = to(moved).header("Authorization", "Bearer x").build();

      StepVerifier.create(Probes.http(CLIENT, request)).verifyErrorMessage("status 503");

      assertThat(moved.requests.get(0)).contains("Authorization: Bearer x");
    }
  }

  @Test
  void doesNotWaitForTheBodyOrKeepItsConnection() {
    try (var server = RawServer.answering(200, "Content-Length: 1000000000\r\n")) {
      for (int i = 0; i < 50; i++) {
        StepVerifier.create(Probes.http(CLIENT, to(server).build())).verifyComplete();
      }

      until(() -> server.open.get() == 0);
    }
  }

  @Test
  void aTestDecidesWhateverTheStatus() {
    try (var server = answering(401, "UP")) {
      HttpRequest request = to(server).build();

      StepVerifier.create(Probes.http(CLIENT, request, answer -> answer.body().equals("UP")))
          .verifyComplete();
      StepVerifier.create(Probes.http(CLIENT, request, answer -> false))
          .verifyErrorMessage("status 401, which failed its test");
      StepVerifier.create(Probes.http(CLIENT, request, answer -> answer.body().charAt(9) == 'x'))
          .verifyError(IndexOutOfBoundsException.class);
    }
  }

  @Test
  void aBodyWithoutMeasureIsAFailure() {
    try (var server = answering(200, "x".repeat(2 << 20))) {
      StepVerifier.create(Probes.http(CLIENT, to(server).build(), answer -> true))
          .verifyErrorMessage("the body is longer than 1 MiB");
    }
  }

  @Test
  void cancellingClosesTheConnection() {
    try (var server = RawServer.silent(0)) {
      var run = Recorder.of(Probes.http(CLIENT, to(server).build()));
      until(() -> !server.requests.isEmpty());

      run.cancel();

      until(() -> server.open.get() == 0);
      assertThat(run.isSilent()).isTrue();
    }
  }

  @Test
  void aClosedPortAndANullAreErrors() {
    var request =
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + RawServer.closedPort())).build();

    StepVerifier.create(Probes.http(CLIENT, request))
        .verifyErrorSatisfies(
            error ->
                assertThat(error)
                    .isInstanceOf(ConnectException.class)
                    .hasMessageMatching("cannot connect to 127.0.0.1|.*refused"));
    assertThatNullPointerException()
        .isThrownBy(() -> Probes.http(null, request))
        .withMessage("client");
    assertThatNullPointerException()
        .isThrownBy(() -> Probes.http(CLIENT, null))
        .withMessage("request");
    assertThatNullPointerException()
        .isThrownBy(() -> Probes.http(CLIENT, request, null))
        .withMessage("test");
  }

  private static RawServer answering(int status, String body) {
    String answer =
        "HTTP/1.1 " + status + " X\r\nContent-Length: " + body.length() + "\r\n\r\n" + body;
    return new RawServer(0, request -> answer);
  }

  private static HttpRequest.Builder to(RawServer server) {
    return HttpRequest.newBuilder(server.uri("", "/"));
  }
}
