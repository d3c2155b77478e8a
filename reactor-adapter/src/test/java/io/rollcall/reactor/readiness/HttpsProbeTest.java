package io.rollcall.reactor.readiness;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import io.rollcall.reactor.testing.RawServer;
import io.rollcall.reactor.testing.Recorder;
import java.io.DataInputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.test.StepVerifier;

class HttpsProbeTest {
  private static final String PASSWORD = "throwaway";

  @Test
  void passesOnlyOnATrustedCertificateForThatHost(@TempDir Path folder) throws Exception {
    SSLContext original = SSLContext.getDefault();
    SSLContext own = selfSignedFor("ip:" + RawServer.HOST, folder.resolve("keys.p12"));
    HttpsServer server = HttpsServer.create(new InetSocketAddress(RawServer.HOST, 0), 0);
    server.setHttpsConfigurator(new HttpsConfigurator(own));
    server.createContext("/", exchange -> exchange.sendResponseHeaders(204, -1));
    server.start();
    int port = server.getAddress().getPort();
    var byAddress = Probes.http(URI.create("https://" + RawServer.HOST + ":" + port));
    var byAnotherName = Probes.http(URI.create("https://localhost:" + port));
    try {
      StepVerifier.create(byAddress).verifyError(SSLHandshakeException.class);

      SSLContext.setDefault(own);

      StepVerifier.create(byAddress).verifyComplete();
      StepVerifier.create(byAnotherName).verifyError(SSLHandshakeException.class);
    } finally {
      SSLContext.setDefault(original);
      server.stop(0);
    }
  }

  @ParameterizedTest
  @CsvSource({"localhost, true", "127.0.0.1, false"})
  void namesAHostWithNoDotToTheServerButNotAnAddress(String host, boolean named) throws Exception {
    try (var server = new ServerSocket(0, 0, InetAddress.getLoopbackAddress())) {
      var run =
          Recorder.of(Probes.http(URI.create("https://" + host + ":" + server.getLocalPort())));
      try (var client = server.accept()) {
        var in = new DataInputStream(client.getInputStream());
        in.skipNBytes(3);
        String hello = new String(in.readNBytes(in.readUnsignedShort()), ISO_8859_1);
        run.cancel();

        assertThat(hello.contains(host)).isEqualTo(named);
      }
    }
  }

  private static SSLContext selfSignedFor(String name, Path file) throws Exception {
    List<String> keytool = new ArrayList<>();
    keytool.add(Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
    keytool.addAll(
        List.of("-genkeypair", "-keyalg", "EC", "-dname", "CN=test", "-ext", "san=" + name));
    keytool.addAll(List.of("-keystore", file.toString(), "-storepass", PASSWORD));
    assertThat(new ProcessBuilder(keytool).start().waitFor()).isZero();

    KeyStore store = KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
    var keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
    keys.init(store, PASSWORD.toCharArray());
    var trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    trust.init(store);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    return context;
  }
}
