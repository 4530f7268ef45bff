namespace Porekin.Core.Sweep;

/// <summary>The parcels of lines that wait for each job. Callers hold the pipeline's lock.</summary>
internal sealed unsafe class Mailboxes
{
    /// <summary>The room before each parcel. It starts with the parcel's size, and ends with its <see cref="Label"/>.</summary>
    private const int Margin = 64;

    private readonly PoreMesh mesh;
    private readonly Schedule schedule;
    private readonly Arena arena;
    private readonly int mostLinks;

    /// <summary>By tile.</summary>
    private readonly TileLink[][] tileLinks;

    /// <summary>By job, then by the place of a link among its pencil's.</summary>
    private readonly NativeSpan<nint> slots;

    /// <summary>By size, as a power of two. Last in, first out, so that the few in use stay in cache.</summary>
    private readonly Stack<nint>[] spare = [.. Enumerable.Range(0, 32).Select(_ => new Stack<nint>())];

    public Mailboxes(PoreMesh mesh, Schedule schedule, int lineBytes, Arena arena)
    {
        (this.mesh, this.schedule, this.arena) = (mesh, schedule, arena);
        tileLinks =
        [
            .. mesh.Pencils.SelectMany(pencil => pencil.Tiles.Select((_, step) => LinksOf(pencil, step, lineBytes))),
        ];
        mostLinks = mesh.Pencils.Select(pencil => pencil.Links.Count).DefaultIfEmpty().Max();
        slots = arena.Take<nint>((long)schedule.Tiles * schedule.Octants * schedule.Chunks * mostLinks);
        Front = new Wavefront(schedule, tile => mesh.Tiles[tile].Count == 0, CountParcels);
    }

    public Wavefront Front { get; }

    /// <summary>The parcels for other ranks that the courier has yet to fetch.</summary>
    public Queue<(Link Link, Job Job, nint Parcel, int Bytes)> Outbox { get; } = [];

    /// <summary>Just before a parcel is the job that it is for, with its tile counted along the pencil.</summary>
    public static ref Job Label(nint parcel) => ref *(Job*)(parcel - sizeof(Job));

    [MethodImpl(Hot.Inline)]
    public nint NewParcel(int bytes)
    {
        int size = int.Log2(bytes) + 1;
        if (spare[size].TryPop(out nint parcel))
            return parcel;
        var block = arena.Take<byte>(Margin + (1 << size));
        block[0] = (byte)size;
        return block.Address + Margin;
    }

    [MethodImpl(Hot.Inline)]
    public void Discard(nint parcel) => spare[*(byte*)(parcel - Margin)].Push(parcel);

    [MethodImpl(Hot.Inline)]
    public NativeSpan<nint> ParcelsOf(Job job) => slots.Slice(schedule.IndexOf(job) * mostLinks, mostLinks);

    [MethodImpl(Hot.Inline)]
    public void Deliver(Job job, int place, nint parcel)
    {
        ParcelsOf(job)[place] = parcel;
        Front.Arrive(job);
    }

    /// <summary>Gives a job the parcels that it is to fill.</summary>
    [MethodImpl(Hot.Loop)]
    public void Supply(Job job)
    {
        var parcels = ParcelsOf(job);
        foreach (var link in tileLinks[job.Tile])
        {
            if (!Faces.IsInflow(link.Face, job.Octant))
                parcels[link.Place] = NewParcel(link.Bytes);
        }
    }

    [MethodImpl(Hot.Loop)]
    public void HandOn(Job job)
    {
        var parcels = ParcelsOf(job);
        foreach (var link in tileLinks[job.Tile])
        {
            nint parcel = parcels[link.Place];
            if (Faces.IsInflow(link.Face, job.Octant))
            {
                Discard(parcel);
            }
            else if (link.FacingTile >= 0)
            {
                Deliver(job with { Tile = link.FacingTile }, link.FacingPlace, parcel);
            }
            else
            {
                var (pencil, step) = Math.DivRem(job.Tile, mesh.Grid.X);
                var remote = mesh.Pencils[pencil].Links[link.Place];
                Outbox.Enqueue((remote, job with { Tile = step }, parcel, link.Bytes));
            }
        }
    }

    private static TileLink[] LinksOf(Pencil pencil, int step, int lineBytes) =>
        [
            .. from link in pencil.Links
            where link.HasParcelAt(step)
            let facing = link.Twin is null ? -1 : link.Twin.Owner.Index * pencil.Tiles.Length + link.FacingStep(step)
            select new TileLink(link.Face, link.Place, facing, link.Twin?.Place ?? 0, link.Ports[step].Count * lineBytes),
        ];

    private int CountParcels(int tile, int face)
    {
        int count = 0;
        foreach (var link in tileLinks[tile])
            count += link.Face == face ? 1 : 0;
        return count;
    }

    /// <summary>A link that carries some of a tile's lines. The facing tile is −1 on another rank.</summary>
    private readonly record struct TileLink(int Face, int Place, int FacingTile, int FacingPlace, int Bytes);
}
