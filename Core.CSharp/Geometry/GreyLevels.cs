namespace Porekin.Core.Geometry;

/// <summary>Writes how far each voxel of a band lies on the pores' side of the threshold. The band lies in one page.</summary>
internal delegate void GreyLevels(Box band, Span<float> levels);
