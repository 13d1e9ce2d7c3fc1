import { Outlet } from 'react-router';

// There is no ErrorBoundary, so React Router renders its own, which prints a second error.
export default function Root() {
  return (
    <html lang="en">
      <body>
        <Outlet />
      </body>
    </html>
  );
}
