"""Lists the variables of an OPC UA server."""

from collections import deque

from asyncua import ua

from rigmon.sources.opcua.connection import Connection, as_wire_error

MOST_NODES = 5000


async def find_variables(connection: Connection, found: dict[ua.NodeId, str]) -> bool:
    """Add each variable under Objects to `found`, with its path. False if there are more.

    The server's own diagnostics and aliases are left out.
    """
    client = connection.client
    waiting = deque([(client.nodes.objects.nodeid, "")])
    seen = {client.nodes.server.nodeid, ua.NodeId.from_string(f"i={ua.ObjectIds.Aliases}")}
    while waiting and len(seen) < MOST_NODES:
        parent, path = waiting.popleft()
        with as_wire_error():
            children = await client.get_node(parent).get_children_descriptions()
        for child in children:
            node = ua.NodeId(child.NodeId.Identifier, child.NodeId.NamespaceIndex)
            if node not in seen and child.NodeClass in (ua.NodeClass.Object, ua.NodeClass.Variable):
                seen.add(node)
                waiting.append((node, own_path := f"{path}/{child.BrowseName.Name}"))
                if child.NodeClass == ua.NodeClass.Variable:
                    found[node] = own_path.removeprefix("/")
    return not waiting
