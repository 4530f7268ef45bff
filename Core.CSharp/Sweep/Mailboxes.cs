namespace Porekin.Core.Sweep;

/// <summary>A link that carries some of a tile's lines. Only a remote one has a rank.</summary>
/// <param name="Face">Of the tile.</param>
/// <param name="Place">Among the pencil's links.</param>
/// <param name="Bytes">Of a parcel.</param>
internal readonly record struct TileLink(int Face, int Place, int Bytes)
{
    public int FacingTile { get; init; }

    public int FacingPlace { get; init; }

    public int Rank { get; init; }

    /// <summary>A voxel of the other rank's tile.</summary>
    public Int3 Beyond { get; init; }

    public bool IsRemote => Rank >= 0;
}

/// <summary>The parcels of lines that wait for each job. Callers hold the pipeline's lock.</summary>
internal sealed class Mailboxes
{
    /// <summary>A job's slots, and its stage in the wavefront.</summary>
    public const int JobBytes = 80;

    private readonly PoreMesh mesh;
    private readonly Schedule schedule;
    private readonly int mostLinks;

    /// <summary>By tile.</summary>
    private readonly TileLink[][] tileLinks;

    /// <summary>By job, then by the place of a link among its pencil's.</summary>
    private readonly NativeSpan<nint> slots;

    public Mailboxes(PoreMesh mesh, Schedule schedule, int lineBytes, Arena arena)
    {
        (this.mesh, this.schedule, Pool) = (mesh, schedule, new ParcelPool(arena));
        tileLinks = [.. mesh.Pencils.SelectMany(pencil => pencil.Tiles.Select((_, step) => LinksOf(pencil, step, lineBytes)))];
        mostLinks = mesh.Pencils.Select(pencil => pencil.Links.Count).DefaultIfEmpty().Max();
        slots = arena.Take<nint>((long)schedule.Tiles * schedule.Octants * schedule.Chunks * mostLinks);
        Front = new Wavefront(schedule, tile => mesh.Tiles[tile].Count == 0, CountParcels);
    }

    public Wavefront Front { get; }

    public ParcelPool Pool { get; }

    public IEnumerable<TileLink> RemoteLinks => tileLinks.SelectMany(links => links).Where(link => link.IsRemote);

    /// <summary>The labelled parcels for other ranks that the courier has yet to fetch.</summary>
    public Queue<(int Rank, nint Parcel, int Bytes)> Outbox { get; } = [];

    [MethodImpl(Hot.Inline)]
    public NativeSpan<nint> ParcelsOf(Job job) => slots.Slice(schedule.IndexOf(job) * mostLinks, mostLinks);

    /// <summary>Takes in a parcel from another rank.</summary>
    [MethodImpl(Hot.Loop)]
    public void Accept(int rank, nint parcel)
    {
        var (voxel, octant, chunk) = ParcelPool.Label(parcel);
        int tile = mesh.Tiling.TileAt(mesh.Box, voxel);
        foreach (ref var link in tileLinks[tile].AsSpan())
        {
            if (link.Rank == rank)
                Deliver(new Job(tile, octant, chunk), link.Place, parcel);
        }
    }

    /// <summary>Gives a job the parcels that it is to fill.</summary>
    [MethodImpl(Hot.Loop)]
    public void Supply(Job job)
    {
        var parcels = ParcelsOf(job);
        foreach (ref var link in tileLinks[job.Tile].AsSpan())
        {
            if (!Faces.IsInflow(link.Face, job.Octant))
                parcels[link.Place] = Pool.Take(ParcelPool.SizeOf(link.Bytes));
        }
    }

    [MethodImpl(Hot.Loop)]
    public void HandOn(Job job)
    {
        var parcels = ParcelsOf(job);
        foreach (ref var link in tileLinks[job.Tile].AsSpan())
        {
            nint parcel = parcels[link.Place];
            if (Faces.IsInflow(link.Face, job.Octant))
            {
                Pool.Discard(parcel);
            }
            else if (link.IsRemote)
            {
                ParcelPool.Label(parcel) = new ParcelLabel(link.Beyond, job.Octant, job.Chunk);
                Outbox.Enqueue((link.Rank, parcel, link.Bytes));
            }
            else
            {
                Deliver(job with { Tile = link.FacingTile }, link.FacingPlace, parcel);
            }
        }
    }

    private static TileLink[] LinksOf(Pencil pencil, int step, int lineBytes) =>
        [
            .. from link in pencil.Links
            where link.HasParcelAt(step)
            let shared = pencil.Tiles[step].Box.Intersect(link.Extent)
            select new TileLink(link.Face, link.Place, (int)link.LinesAt(step).Length * lineBytes)
            {
                FacingTile = link.Twin is null ? -1 : link.Twin.Owner.Index * pencil.Tiles.Length + link.FacingStep(step),
                FacingPlace = link.Twin?.Place ?? -1,
                Rank = link.Rank,
                Beyond = shared.Shifted(Faces.Axis(link.Face), Faces.Sign(link.Face)).Start,
            },
        ];

    [MethodImpl(Hot.Inline)]
    private void Deliver(Job job, int place, nint parcel)
    {
        ParcelsOf(job)[place] = parcel;
        Front.Arrive(job);
    }

    private int CountParcels(int tile, int face)
    {
        int count = 0;
        foreach (var link in tileLinks[tile])
            count += link.Face == face ? 1 : 0;
        return count;
    }
}
