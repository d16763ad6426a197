import { defineConfig } from "vite";

export default defineConfig({
  build: {
    outDir: "../backend/netwright/web",
    emptyOutDir: true,
    assetsInlineLimit: 0, // The content security policy allows no fonts or data as data: addresses.
    license: { fileName: "assets/licences.txt" },
  },
});
