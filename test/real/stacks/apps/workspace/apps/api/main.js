import { cost } from 'rates';

try {
  cost('XX');
} catch (error) {
  console.error(error);
}
