import java.lang.management.ManagementFactory;
import java.net.InetSocketAddress;
import java.util.*;
import javax.management.*;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.servlet.ServletContextHandler;
import org.jolokia.http.AgentServlet;

/** A real Jolokia on loopback. Its MBeans are the twins of those in test/adaptors/jolokia/twins.ts. */
public class Reference {
  public interface PoolMBean {
    long getSize();
    void setSize(long size);
    double getRatio();
    boolean isOpen();
    void setOpen(boolean open);
    String getLabel();
    void setLabel(String label);
    List<String> getHosts();
    Map<String, Object> getUsage();
    void setUsage(Map<String, Object> usage);
    long add(long a, long b);
    String echo(String text);
    boolean not(boolean flag);
    Map<String, Object> same(Map<String, Object> map);
    String pick(String a);
    String pick(String a, long b);
    void reset();
    void fail();
  }

  public static class Pool implements PoolMBean {
    long size = 10;
    boolean open = true;
    String label = "plain";
    Map<String, Object> usage = new HashMap<>(Map.of(
        "used", 3L, "a/b", 4L,
        "east", new HashMap<>(Map.of("used", 1L, "max", 5L)),
        "west", new HashMap<>(Map.of("used", 2L, "max", 6L))));

    public long getSize() { return size; }
    public void setSize(long size) { this.size = size; }
    public double getRatio() { return 0.5; }
    public boolean isOpen() { return open; }
    public void setOpen(boolean open) { this.open = open; }
    public String getLabel() { return label; }
    public void setLabel(String label) { this.label = label; }
    public List<String> getHosts() { return new ArrayList<>(List.of("a", "b", "c")); }
    public Map<String, Object> getUsage() { return usage; }
    public void setUsage(Map<String, Object> usage) { this.usage = usage; }
    public long add(long a, long b) { return a + b; }
    public String echo(String text) { return text; }
    public boolean not(boolean flag) { return !flag; }
    public Map<String, Object> same(Map<String, Object> map) { return map; }
    public String pick(String a) { return "one"; }
    public String pick(String a, long b) { return "two"; }
    public void reset() {}
    public void fail() { throw new IllegalStateException("it failed"); }
  }

  public interface FaultyMBean {
    long getSound();
    long getBroken();
  }

  public static class Faulty implements FaultyMBean {
    public long getSound() { return 1; }
    public long getBroken() { throw new IllegalStateException("it is broken"); }
  }

  public static void main(String[] args) throws Exception {
    MBeanServer mbeans = ManagementFactory.getPlatformMBeanServer();
    for (String name : List.of("main", "\"jdbc/main\""))
      mbeans.registerMBean(new Pool(), new ObjectName("twin:type=Pool,name=" + name));
    mbeans.registerMBean(new Faulty(), new ObjectName("faulty:type=Faulty"));

    Server server = new Server(new InetSocketAddress("127.0.0.1", 0));
    ServletContextHandler context = new ServletContextHandler();
    var servlet = context.addServlet(AgentServlet.class, "/jolokia/*");
    servlet.setInitParameter("mimeType", "application/json");
    servlet.setInitParameter("discoveryEnabled", "false");
    servlet.setInitParameter("agentId", "reference");
    server.setHandler(context);
    server.start();
    System.out.println("http://127.0.0.1:" + ((ServerConnector) server.getConnectors()[0]).getLocalPort() + "/jolokia");
    // It ends with whoever started it.
    while (System.in.read() >= 0) {}
    System.exit(0);
  }
}
