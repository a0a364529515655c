import java.net.InetSocketAddress;
import java.util.Map;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.servlet.ServletContextHandler;
import org.eclipse.jetty.servlet.ServletHolder;
import org.jolokia.http.AgentServlet;

/** Jolokia's servlet on Jetty. It checks no login and no rules, which is in its favour. */
public final class JolokiaServer {
  public static void main(String[] args) {
    Commands.answer(Map.of("start", JolokiaServer::start));
  }

  private static String start(int pools) throws Exception {
    Workload.register(pools);
    var servlet = new ServletHolder(new AgentServlet());
    // These keep it off the network: no multicast discovery, and no look-up of its own or a caller's name.
    servlet.setInitParameters(
        Map.of("discoveryEnabled", "false", "allowDnsReverseLookup", "false", "agentId", "bench"));
    var context = new ServletContextHandler();
    context.addServlet(servlet, "/jolokia/*");
    var server = new Server(new InetSocketAddress("127.0.0.1", 0));
    server.setHandler(context);
    server.start();
    int port = ((ServerConnector) server.getConnectors()[0]).getLocalPort();
    return "\"http://127.0.0.1:" + port + "/jolokia\"";
  }
}
