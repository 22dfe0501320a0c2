#include "video/temporal/wavefront.h"

#include <algorithm>
#include <iterator>

namespace fgraph {
namespace {

// A smaller tile is done sooner than another thread could be told of it.
constexpr Size kLeastTile = {256, 96};
// The rows of a wider one would crowd each other out of the cache.
constexpr int kMaxTileWidth = 1024;

int DivideUp(int a, int b) { return (a + b - 1) / b; }

struct Grid {
  int columns = 0;
  int rows = 0;
  // For each tile that has one so far, row by row.
  std::vector<int> waves;
};

}  // namespace

std::vector<Wave> PlanWaves(std::span<const Size> planes, int threads, int column_multiple) {
  const Size whole = planes.front();
  const int across = std::max(std::min(threads, whole.width / kLeastTile.width),
                              DivideUp(whole.width, kMaxTileWidth));
  const int down = std::clamp(whole.height / kLeastTile.height, 1, threads);
  const Size tile = {DivideUp(whole.width, across * column_multiple) * column_multiple,
                     DivideUp(whole.height, down)};
  std::vector<Grid> grids;
  for (const Size plane : planes) {
    const int columns = DivideUp(plane.width, tile.width);
    const int rows = DivideUp(plane.height, tile.height);
    grids.push_back({columns, rows, std::vector<int>(columns * rows)});
  }

  // The tiles furthest from their plane's last hold up the most, so they choose first.
  std::vector<Wave> waves;
  for (int distance = grids[0].columns + grids[0].rows - 2; distance >= 0; --distance) {
    for (int p = 0; p < std::ssize(planes); ++p) {
      Grid& grid = grids[p];
      for (int row = 0; row < grid.rows; ++row) {
        const int column = grid.columns + grid.rows - 2 - distance - row;
        if (column < 0 || column >= grid.columns) continue;
        const int index = (row * grid.columns) + column;
        int wave = std::max(column > 0 ? grid.waves[index - 1] + 1 : 0,
                            row > 0 ? grid.waves[index - grid.columns] + 1 : 0);
        while (wave < std::ssize(waves) && std::ssize(waves[wave]) >= threads) ++wave;
        if (wave == std::ssize(waves)) waves.emplace_back();
        grid.waves[index] = wave;
        const int x = column * tile.width;
        const int y = row * tile.height;
        waves[wave].push_back({p,
                               {x, y, std::min(tile.width, planes[p].width - x),
                                std::min(tile.height, planes[p].height - y)}});
      }
    }
  }
  return waves;
}

}  // namespace fgraph
