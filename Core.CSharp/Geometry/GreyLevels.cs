namespace Porekin.Core.Geometry;

/// <summary>Writes how far each voxel of a band lies below the threshold, so positive for pore. The band lies in one page.</summary>
internal delegate void GreyLevels(Box band, Span<float> levels);
