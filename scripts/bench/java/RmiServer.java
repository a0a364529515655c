import java.net.InetAddress;
import java.net.ServerSocket;
import java.rmi.server.RMIServerSocketFactory;
import java.util.Map;
import javax.management.remote.JMXConnectorServer;
import javax.management.remote.JMXConnectorServerFactory;
import javax.management.remote.JMXServiceURL;
import javax.management.remote.rmi.RMIConnectorServer;

/** The JDK's own connector. It checks no login and no rules, which is in its favour. */
public final class RmiServer {
  private static JMXConnectorServer connector;

  public static void main(String[] args) {
    System.setProperty("java.rmi.server.hostname", "127.0.0.1");
    Commands.answer(Map.of("start", RmiServer::start));
  }

  private static String start(int pools) throws Exception {
    RMIServerSocketFactory loopback = port -> new ServerSocket(port, 0, InetAddress.getByName("127.0.0.1"));
    // With no path in this URL, the connector's address holds its stub, and no registry is needed.
    connector = JMXConnectorServerFactory.newJMXConnectorServer(
        new JMXServiceURL("service:jmx:rmi://127.0.0.1"),
        Map.of(RMIConnectorServer.RMI_SERVER_SOCKET_FACTORY_ATTRIBUTE, loopback),
        Workload.register(pools));
    connector.start();
    return "\"" + connector.getAddress() + "\"";
  }
}
