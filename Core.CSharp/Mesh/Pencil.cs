namespace Porekin.Core.Mesh;

/// <summary>A row of a block's tiles along the flow. It is the unit that threads and ranks work on in a pipeline.</summary>
internal sealed class Pencil(int index, Box box, Tile[] tiles)
{
    public int Index { get; } = index;

    public Box Box { get; } = box;

    public Tile[] Tiles { get; } = tiles;

    /// <summary>They cover every face of every tile.</summary>
    public List<Link> Links { get; } = [];
}
