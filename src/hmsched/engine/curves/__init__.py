"""For one capacity and very many sizes: an LP whose prices are a curve over the sizes, and plans that follow it."""
